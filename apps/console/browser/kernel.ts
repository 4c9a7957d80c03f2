// What `#kernel` is in the browser, where kernels are fetched rather than read.
import { request } from '../api/client.js';
import { queries } from '../api/queries.js';

export * from '../../../libs/kernel/kernel.js';

const modules = new Map<string, WebAssembly.Module>();

async function compile(name: string): Promise<WebAssembly.Module> {
  const response = await request(`/kernel/${name}.wasm`);
  return WebAssembly.compile(await response.arrayBuffer());
}

/** Makes a kernel ready for `kernelModule`. */
export async function fetchKernel(name: string): Promise<void> {
  if (modules.has(name)) return;
  modules.set(name, await queries.query({ queryKey: ['kernel', name], queryFn: () => compile(name) }));
}

export function kernelModule(name: string): WebAssembly.Module {
  const module = modules.get(name);
  if (!module) throw new Error(`the ${name} kernel has not been fetched`);
  return module;
}
