import { fileURLToPath } from 'node:url';
import react from '@vitejs/plugin-react';
import { defaultClientConditions, defineConfig } from 'vite';

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig({
  plugins: [react()],
  resolve: {
    conditions: ['source', ...defaultClientConditions],
    // These libraries also hold code that needs Node.
    alias: {
      '#audio': here('browser/audio.ts'),
      '#kernel': here('browser/kernel.ts'),
      '#support': here('browser/support.ts'),
    },
  },
  build: { outDir: here('../../dist/console'), emptyOutDir: true, assetsInlineLimit: 0 },
});
