import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const FORMATS = ['audio', 'container', 'edl', 'feeds', 'mole', 'timecode', 'video'];
const CORE = ['support', 'kernel', 'damage', ...FORMATS];
const ALL = [...CORE, 'chain', 'catalog', 'queue'];

/** The libraries that each folder may import. */
const MAY_IMPORT = {
  'libs/support': [],
  'libs/kernel': ['support'],
  'libs/damage': [],
  'libs/timecode': ['support'],
  'libs/edl': ['support', 'timecode'],
  'libs/audio': ['support', 'kernel'],
  'libs/video': ['support', 'kernel', 'damage', 'timecode'],
  'libs/feeds': ['support', 'kernel', 'damage'],
  'libs/container': ['support', 'kernel', 'timecode', 'video', 'audio'],
  'libs/mole': ['support', 'kernel', 'timecode', 'video', 'audio'],
  'libs/chain': CORE,
  'libs/catalog': [...CORE, 'chain'],
  'libs/queue': ['support'],
  'apps/library': [...CORE, 'chain'],
  'apps/launcher': [],
  'apps/cli': [...CORE, 'chain'],
  'apps/console': ['support', 'timecode', 'edl', 'audio', 'video'],
  'apps/api': ALL,
  'apps/worker': ALL,
};
const SERVICE_FOLDERS = ['libs/catalog', 'libs/queue', 'apps/api', 'apps/worker'];

function importRules([folder, allowed]) {
  const patterns = [
    {
      regex: `^#(?!(${allowed.join('|')})$)`,
      message: `${folder} may import only: ${allowed.join(', ') || 'nothing'}.`,
    },
    { regex: '^(\\.\\./)+(libs|apps)/', message: 'Import another library by its #alias.' },
  ];
  if (!SERVICE_FOLDERS.includes(folder)) {
    patterns.push({ regex: '^(@nestjs/|typeorm|pg$)', message: 'Only the service knows Nest and the database.' });
  }
  if (folder !== 'libs/queue') patterns.push({ regex: '^(bullmq|ioredis)', message: 'Only libs/queue knows BullMQ.' });
  return { files: [`${folder}/**/*.{ts,tsx}`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default tseslint.config(
  { ignores: ['dist', 'build', 'molecast-data', 'demo-output'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      'max-len': ['error', { code: 140 }],
      'max-lines': ['error', 500],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['{apps,libs,migrations,bench,fuzz}/**/*.{ts,tsx}'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  ...Object.entries(MAY_IMPORT).map(importRules),
  // These stand in for libraries in the browser, by naming the files of theirs that need nothing of Node.
  { files: ['apps/console/browser/*.ts'], rules: { 'no-restricted-imports': 'off' } },
  {
    // AssemblyScript allows decorators on functions, has 64-bit literals, and its == is strict.
    files: ['libs/kernel/assembly/**/*.ts'],
    languageOptions: { parserOptions: { allowInvalidAST: true } },
    rules: { eqeqeq: 'off', 'no-loss-of-precision': 'off' },
  },
);
