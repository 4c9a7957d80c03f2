// Adds each option's help to the type declarations that tsc has written, so that editors show it.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

async function load(path) {
  const options = { bundle: true, format: 'esm', platform: 'node', conditions: ['source'], write: false };
  const { outputFiles } = await build({ ...options, entryPoints: [path] });
  return import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
}

export async function documentOptions() {
  const { sentenceOf } = await load('libs/jobs/options/schema.ts');
  for (const type of readdirSync('libs/jobs').filter((name) => existsSync(`libs/jobs/${name}/options.ts`))) {
    const { fields } = (await load(`libs/jobs/${type}/options.ts`))[`${type}Options`];
    const path = `dist/types/libs/jobs/${type}/options.d.ts`;
    let declarations = readFileSync(path, 'utf8');
    for (const [name, { help }] of Object.entries(fields)) {
      const property = `\n    ${name}:`;
      if (!declarations.includes(property)) throw new Error(`${path} does not declare ${name}`);
      declarations = declarations.replace(property, () => `\n    /** ${sentenceOf(help)} */${property}`);
    }
    writeFileSync(path, declarations);
  }
}
