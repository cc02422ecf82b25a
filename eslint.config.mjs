import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** What each folder of `collector/` may import besides itself. docs/architecture.md explains the layers. */
const LAYERS = {
  run: [],
  files: ['run'],
  gc: ['run'],
  simulation: ['run', 'files', 'gc'],
  measurement: ['run', 'files'],
  analysis: ['run'],
  engine: ['run', 'files', 'gc', 'simulation', 'measurement', 'analysis'],
  lab: ['run', 'files', 'gc', 'simulation', 'measurement', 'analysis', 'engine'],
  cli: ['run', 'files', 'gc', 'simulation', 'measurement', 'analysis', 'engine', 'lab'],
};

const forbid = (files, ...patterns) => ({
  files: [files],
  rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
});

/** The same, within `collector/gc`. The verifier shares no code with what it checks. */
const GC_LAYERS = {
  heap: [],
  spaces: ['heap'],
  kit: ['heap', 'spaces'],
  plans: ['heap', 'spaces', 'kit'],
  verifier: ['heap'],
  conformance: ['heap', 'verifier'],
};

/** The imports that a layer may not make: those of its siblings that it does not list, and of `above`. */
function outside(layers, layer, above = []) {
  const others = Object.keys(layers).filter((name) => name !== layer && !layers[layer].includes(name));
  return {
    regex: `^vscode$|^(\\.\\./)+(${[...others, ...above].join('|')})/`,
    message: `${layer} may import only: ${layers[layer].join(', ') || 'itself'}.`,
  };
}

const outsideLayer = (layer) => outside(LAYERS, layer, ['extension', 'webview']);

const layerRules = [
  ...Object.keys(LAYERS).map((layer) => forbid(`collector/${layer}/**`, outsideLayer(layer))),
  ...Object.keys(GC_LAYERS).map((layer) =>
    forbid(`collector/gc/${layer}/**`, outsideLayer('gc'), outside(GC_LAYERS, layer)),
  ),
];

export default defineConfig(
  { ignores: ['dist', '.cache', 'test/fixtures'] },
  js.configs.recommended,
  ts.configs.strict,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['{collector,extension,webview,samples}/**/*.{ts,tsx}'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  { files: ['test/**'], languageOptions: { globals: globals.browser } },
  layerRules,
  forbid('collector/gc/plans/immix/**', { regex: '^(?!\\./|gclens/collector$)', message: 'Immix uses the kit alone.' }),
  forbid(
    'webview/**',
    { regex: '^node:|^vscode$|/extension/', message: 'The webview runs in a browser.' },
    {
      regex: '/collector/(?!run/|lab/model/|analysis/(statistics|queries)/)',
      allowTypeImports: true,
      message: 'The webview knows Runs and pure statistics, never collectors or formats.',
    },
  ),
  forbid('samples/**', { regex: '/(collector|extension|webview)/', message: 'Samples use the public API only.' }),
);
