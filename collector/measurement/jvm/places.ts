/** Where a JVM's methods and fields are in the source, and whose code they are. */
import type { Frame, SourceFrame } from '../../run/stacks';
import { conventionalPath, JvmSources, type SourceFile } from './sources';

const packages = (names: string): RegExp => new RegExp(`^(${names.trim().split(/\s+/).join('|')})/`);

const PLATFORM = packages('java javax jdk sun com/sun');
/** Without sources to go by, a site is looked for outside these. */
const DEPENDENCIES = packages(`
  kotlin kotlinx scala groovy clojure jakarta akka reactor okhttp3 okio feign lombok junit oracle scalaz cats zio
  ch/qos net/bytebuddy it/unimi gnu/trove redis/clients software/amazon worker/org/gradle
  com/(amazonaws|azure|ctc|datastax|esotericsoftware|fasterxml|github/benmanes|google|lmax|microsoft|mongodb|mysql|squareup|zaxxer)
  io/(github/resilience4j|grpc|ktor|lettuce|micrometer|micronaut|netty|opentelemetry|quarkus|reactivex|smallrye|undertow|vertx)
  org/(antlr|apache|aspectj|assertj|bouncycastle|bson|codehaus|eclipse|glassfish|gradle|h2|hibernate|jboss|jetbrains|joda|jooq)
  org/(json|junit|mariadb|mockito|objectweb|openjdk|postgresql|slf4j|springframework|testng|thymeleaf|xnio|yaml)
`);

export const isLibrary = (className: string): boolean => PLATFORM.test(className) || DEPENDENCIES.test(className);

/** Proxies, and Kotlin's copies of inlined code, whose lines are not those of the class that they are named after. */
const GENERATED = /\$\$(?!anon)|\$Proxy\d|\$HibernateProxy|\$MockitoMock/;
/** The bodies of lambdas are named after the method that holds them: `lambda$print$0`, `print$lambda$0`. */
const WRITTEN_NAME = /^(?:lambda\$)?(\w+)/;

const PRIMITIVES: Readonly<Record<string, string>> = {
  B: 'byte',
  C: 'char',
  D: 'double',
  F: 'float',
  I: 'int',
  J: 'long',
  S: 'short',
  Z: 'boolean',
};

/** As Java writes it: `byte[]` for `[B`, and `java.lang.String[]` for `[Ljava/lang/String;`. */
export function typeName(internalName: string): string {
  const element = internalName.replace(/^\[+/, '');
  const dimensions = internalName.length - element.length;
  const name =
    dimensions === 0 ? element : element.length === 1 ? (PRIMITIVES[element] ?? element) : element.slice(1, -1);
  return name.replace(/(?<=\$\$Lambda).*/, '').replaceAll('/', '.') + '[]'.repeat(dimensions);
}

export const simpleName = (className: string): string => className.replace(/^.*[/.]/, '');

/** From 1, or 0 if there is none. */
const firstLine = (source: SourceFile, pattern: RegExp): number =>
  source.lines().findIndex((text) => pattern.test(text)) + 1;

interface KnownClass {
  readonly shortName: string;
  readonly isGenerated: boolean;
  /** In the workspace. */
  readonly files: readonly SourceFile[];
  /** Where it is taken to be, and whose, if it has none of those. */
  readonly path: string;
  readonly origin: Frame['origin'];
}

export class Places {
  private readonly sources: JvmSources;
  private readonly classes = new Map<string, KnownClass>();

  constructor(roots: readonly string[]) {
    this.sources = new JvmSources(roots);
  }

  /** `className` has slashes. A line below 1 is none. */
  frame(className: string, method: string, line: number): Frame {
    const { shortName, isGenerated, path, origin } = this.classOf(className);
    const title = `${shortName}.${method}`;
    if (isGenerated) return { file: null, line: null, function: title, origin: 'library' };
    const name = WRITTEN_NAME.exec(method)?.[1] ?? '';
    const source = this.sourceOf(className, name, line);
    const frame: Frame = {
      file: source?.file ?? path,
      line: line > 0 ? line : null,
      function: title,
      origin: source ? 'workspace' : origin,
    };
    if (!source?.file.endsWith('.kt') || line <= source.lines().length) return frame;
    // Kotlin numbers the lines of inlined functions on from the end of the file that calls them.
    const start = name && firstLine(source, new RegExp(String.raw`\bfun\b[^(]*\b${name}\s*\(`));
    return start ? { ...frame, line: start, wholeFunction: true } : { ...frame, line: null };
  }

  /** Where a field is declared, if its class is in the workspace. */
  field(className: string, name: string): SourceFrame | undefined {
    const source = /^\w+$/.test(name) ? this.sourceOf(className, name, 1) : undefined;
    if (!source) return undefined;
    const java = String.raw`(?<!\breturn)(?<=[\w>\]])\s+${name}\s*[=;,]`;
    const modified = String.raw`\b(private|protected|public|static)\b[^(=]*\s${name}\s*[=;,]|\bva[lr]\s+${name}\b`;
    const line = firstLine(source, new RegExp(modified)) || firstLine(source, new RegExp(java));
    return { file: source.file, line: line || null, function: null };
  }

  private classOf(className: string): KnownClass {
    let known = this.classes.get(className);
    if (known) return known;
    const [isPlatform, isGenerated] = [PLATFORM.test(className), GENERATED.test(className)];
    known = {
      shortName: simpleName(className),
      isGenerated,
      files: isPlatform || isGenerated ? [] : this.sources.filesOf(className),
      path: conventionalPath(className),
      origin: isLibrary(className) ? 'library' : 'program',
    };
    this.classes.set(className, known);
    return known;
  }

  /** Of namesakes in several modules, the first that has this name in it and reaches this line. */
  private sourceOf(className: string, name: string, line: number): SourceFile | undefined {
    const { files } = this.classOf(className);
    if (files.length < 2) return files.at(0);
    const fits = (source: SourceFile): boolean =>
      Boolean(
        source
          .lines()
          .at(line - 1)
          ?.trim(),
      ) && firstLine(source, new RegExp(String.raw`\b${name}\b`)) > 0;
    return files.find(fits) ?? files[0];
  }
}
