import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** What each folder of `collector/` may import besides itself. docs/architecture.md explains the layers. */
const LAYERS = {
  heap: [],
  run: ['heap'],
  spaces: ['heap'],
  plans: ['heap', 'spaces'],
  verifier: ['heap'],
  formats: ['heap', 'run'],
  mutators: ['heap', 'run', 'formats'],
  analysis: ['heap', 'run'],
  recorder: ['heap', 'run', 'formats', 'mutators'],
  engine: ['heap', 'run', 'plans', 'verifier', 'formats', 'mutators', 'analysis'],
  lab: ['heap', 'run', 'plans', 'formats', 'mutators', 'analysis', 'engine'],
  cli: ['heap', 'run', 'plans', 'formats', 'analysis', 'engine', 'mutators', 'recorder', 'lab'],
};

const forbid = (files, ...patterns) => ({
  files: [files],
  rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
});

const layerRules = Object.entries(LAYERS).map(([layer, allowed]) => {
  const others = Object.keys(LAYERS).filter((name) => name !== layer && !allowed.includes(name));
  return forbid(`collector/${layer}/**`, {
    regex: `^vscode$|^(\\.\\./)+(${[...others, 'extension', 'webview'].join('|')})/`,
    message: `collector/${layer} may import only: ${allowed.join(', ') || 'itself'}.`,
  });
});

export default defineConfig(
  { ignores: ['dist', '.cache', 'test/fixtures'] },
  js.configs.recommended,
  ts.configs.strict,
  {
    languageOptions: { globals: globals.node },
    rules: { eqeqeq: 'error', '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }] },
  },
  {
    files: ['{collector,extension,webview,samples}/**/*.{ts,tsx}'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  { files: ['test/**'], languageOptions: { globals: globals.browser } },
  layerRules,
  forbid(
    'webview/**',
    { regex: '^node:|^vscode$|/extension/', message: 'The webview runs in a browser.' },
    {
      regex: '/collector/(?!run/|lab/model/|analysis/(statistics|queries)/|heap/(options|units)$)',
      allowTypeImports: true,
      message: 'The webview knows Runs and pure statistics, never collectors or formats.',
    },
  ),
  forbid('samples/**', { regex: '/(collector|extension|webview)/', message: 'Samples use the public API only.' }),
);
