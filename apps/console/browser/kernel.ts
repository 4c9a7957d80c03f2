// What `#kernel` is in the browser, where kernels are fetched rather than read.
import { request } from '../api/client.js';

export * from '../../../libs/kernel/kernel.js';

const modules = new Map<string, WebAssembly.Module>();
const fetching = new Map<string, Promise<void>>();

async function compile(name: string): Promise<void> {
  const response = await request(`/kernel/${name}.wasm`);
  modules.set(name, await WebAssembly.compile(await response.arrayBuffer()));
}

/** Makes a kernel ready for `kernelModule`. */
export async function fetchKernel(name: string): Promise<void> {
  if (modules.has(name)) return;
  if (!fetching.has(name))
    fetching.set(
      name,
      compile(name).finally(() => fetching.delete(name)),
    );
  await fetching.get(name);
}

export function kernelModule(name: string): WebAssembly.Module {
  const module = modules.get(name);
  if (!module) throw new Error(`the ${name} kernel has not been fetched`);
  return module;
}
