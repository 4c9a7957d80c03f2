// What `#kernel` is in the browser, where kernels are fetched rather than read.
export * from '../../../libs/kernel/kernel.js';

const modules = new Map<string, WebAssembly.Module>();

/** Makes a kernel ready for `kernelModule`. */
export async function fetchKernel(name: string): Promise<WebAssembly.Module> {
  if (!modules.has(name)) {
    const response = await fetch(`/kernel/${name}.wasm`);
    if (!response.ok) throw new Error(`the service did not send the ${name} decoder (status ${response.status})`);
    modules.set(name, await WebAssembly.compile(await response.arrayBuffer()));
  }
  return kernelModule(name);
}

export function kernelModule(name: string): WebAssembly.Module {
  const module = modules.get(name);
  if (!module) throw new Error(`the ${name} kernel has not been fetched`);
  return module;
}
