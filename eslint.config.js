import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { folderCircles } from './scripts/lint/folder-circles.js';
import { layers } from './scripts/lint/layers.js';
import { tupleAssignment } from './scripts/lint/tuple-assignment.js';

const SOURCE = '{apps,libs}/**/*.{ts,tsx}';
const NEST = { regex: '^(@nestjs/|typeorm|pg$)', message: 'Only the service knows Nest and the database.' };
const BULLMQ = { regex: '^(bullmq|ioredis|@nestjs/bullmq)', message: 'Only libs/queue knows BullMQ.' };

const refusing = (...patterns) => ({ 'no-restricted-imports': ['error', { patterns }] });

export default tseslint.config(
  { ignores: ['dist', 'build', 'molecast-data', 'demo-output', 'libs/kernel/generated.ts'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      curly: ['error', 'multi-line'],
      eqeqeq: 'error',
      'max-len': ['error', { code: 120 }],
      'max-lines': ['error', 500],
      'no-nested-ternary': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['{apps,libs,migrations,bench,fuzz}/**/*.{ts,tsx}'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: [SOURCE],
    plugins: { molecast: { rules: { layers, 'folder-circles': folderCircles, 'tuple-assignment': tupleAssignment } } },
    rules: {
      'molecast/layers': 'error',
      'molecast/folder-circles': 'error',
      'molecast/tuple-assignment': 'error',
      ...refusing(NEST, BULLMQ),
    },
  },
  { files: ['apps/{api,worker}/**/*.ts', 'libs/{service,catalog}/**/*.ts'], rules: refusing(BULLMQ) },
  { files: ['libs/queue/**/*.ts'], rules: { 'no-restricted-imports': 'off' } },
  {
    // AssemblyScript allows decorators on functions, has 64-bit literals, and its == is strict.
    files: ['libs/kernel/assembly/**/*.ts'],
    languageOptions: { parserOptions: { allowInvalidAST: true } },
    rules: { eqeqeq: 'off', 'no-loss-of-precision': 'off' },
  },
);
