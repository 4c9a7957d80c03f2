// Builds dist/. With no flag: the kernels and the Node bundles. --all adds the console and the type declarations;
// --tools adds the benchmark and the fuzzer, in build/.
import { execFileSync } from 'node:child_process';
import { documentOptions } from './bundle-types.js';
import { bundleProduct, bundleTools } from './bundle.js';
import { compileKernels } from './compile-kernels.js';

function run(script, ...args) {
  execFileSync(process.execPath, [script, ...args], { stdio: ['ignore', process.stderr, process.stderr] });
}

await compileKernels();
await bundleProduct();
if (process.argv.includes('--tools')) await bundleTools();
if (process.argv.includes('--all')) {
  run('node_modules/typescript/bin/tsc', '-p', 'tsconfig.types.json');
  await documentOptions();
  run('node_modules/vite/bin/vite.js', 'build', 'apps/console', '--logLevel', 'warn');
}
