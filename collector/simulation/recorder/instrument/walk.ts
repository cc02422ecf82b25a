/** What the parts of the instrumenter share: the walk over one module. */
import type { AnyNode } from 'acorn';
import type { Editor } from './editor';
import type { Scopes } from './scopes';

export interface Walk {
  readonly editor: Editor;
  readonly scopes: Scopes;
  /** Private names that some class of the module gives an accessor. */
  readonly privateAccessors: Set<string>;
  /** The function notes `this` as it returns and in each round of a loop, so single uses need no probe. */
  holdsThis: boolean;
  /** The innermost function that has a name. */
  functionName: string | null;
  /** `name` is what an anonymous function there would be called. */
  visit(node: AnyNode, name?: string): void;
  siteOf(node: AnyNode): number;
  /** The number of the module-level variable that this names, if it names one. */
  variableOf(node: AnyNode): number | undefined;
}
