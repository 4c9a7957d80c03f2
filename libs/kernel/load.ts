import { readFileSync } from 'node:fs';
import { distPath } from '#support';

const modules = new Map<string, WebAssembly.Module>();

/** The compiled kernel `libs/kernel/assembly/NAME`, compiled once for each process. */
export function kernelModule(name: string): WebAssembly.Module {
  let module = modules.get(name);
  if (!module) {
    module = new WebAssembly.Module(readFileSync(distPath(`kernel/${name}.wasm`)));
    modules.set(name, module);
  }
  return module;
}

/** The kernels compiled so far, to post to a worker thread: it then shares their optimised code. */
export function compiledKernels(): Map<string, WebAssembly.Module> {
  return modules;
}

export function adoptKernels(compiled: Map<string, WebAssembly.Module>): void {
  for (const [name, module] of compiled) modules.set(name, module);
}
