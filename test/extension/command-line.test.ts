import { expect, test } from 'vitest';
import { wordsOf } from '../../extension/profiling/command-line';

test('splits a plain command into words, keeping what is quoted', () => {
  expect(wordsOf(` java -Dname="a b" -cp 'lib/*' Main "" `, 'linux')).toEqual([
    'java',
    '-Dname=a b',
    '-cp',
    'lib/*',
    'Main',
    '',
  ]);
  expect(wordsOf(String.raw`"C:\My JDK\java.exe" -jar a.jar`, 'win32')).toEqual([
    String.raw`C:\My JDK\java.exe`,
    '-jar',
    'a.jar',
  ]);
});

test.each([
  'mvn package && java -jar a.jar',
  'PORT=80 node a.js',
  'java "$MAIN"',
  'java -jar target/*.jar',
  'java "open',
])('leaves %s to the shell', (line) => expect(wordsOf(line, 'linux')).toEqual(['/bin/sh', '-c', line]));
