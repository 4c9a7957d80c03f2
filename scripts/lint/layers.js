// Says which part of the project may import which.
import { importRule } from './imports.js';

/** The libraries, from the top down. One may import from its own row and from those below; apps lie above them all. */
const LAYERS = [
  ['service'],
  ['catalog', 'queue'],
  ['jobs'],
  ['pipeline'],
  ['picture'],
  ['video', 'audio', 'h261', 'h264', 'mole', 'damage', 'container'],
  ['motion'],
  ['edl', 'timecode', 'support', 'kernel'],
];

/** The only ways into an app, or into a library but by its alias. */
const DOORS = [
  { from: /^apps\/cli\//, to: /^apps\/(api|worker)\/index\.ts$/ },
  { from: /^apps\/cli\//, to: /^libs\/service\/api-keys\.ts$/ },
  { from: /^apps\/(console|cli\/demo)\//, to: /^apps\/api\/contract(\/index)?\.ts$/, typesOnly: true },
  { from: /^apps\/console\//, to: /^libs\/jobs\/[^/]+\/options\.ts$/ },
  // These stand in for libraries in the browser, by naming the files of theirs that need nothing of Node.
  { from: /^apps\/console\/browser\//, to: /^libs\// },
];

const SERVICE = /^(apps\/(api|worker|cli\/demo)|libs\/(service|catalog|queue))\//;
const RUNS_IN_BROWSER = /^libs\/(support|kernel|timecode|edl|audio|video|jobs\/([^/]+\/)?options)[/.]/;

/** `apps/NAME` or `libs/NAME`. The migrations are the catalogue's. */
const partOf = (file) => (file.startsWith('migrations/') ? 'libs/catalog' : file.split('/', 2).join('/'));
const layerOf = (part) => LAYERS.findIndex((row) => row.some((name) => part === `libs/${name}`));

function faultBetweenJobs({ from, to }) {
  const importer = from.split('/')[2];
  const imported = to.split('/')[2];
  if (['runner', 'index.ts', imported].includes(importer) || imported === 'options') return undefined;
  return `libs/jobs/${importer} may not import libs/jobs/${imported}: jobs share the pipeline and libs/jobs/options.`;
}

function faultOfLayers(importer, imported) {
  const unplaced = [importer, imported].find((part) => !part.startsWith('apps/') && layerOf(part) < 0);
  if (unplaced) return `${unplaced} has no place in the layers of scripts/lint/layers.js.`;
  return layerOf(imported) < layerOf(importer)
    ? `${importer} may not import ${imported}, which lies above it.`
    : undefined;
}

function faultOfLoading({ from, to, kind }) {
  if (kind === 'static' && SERVICE.test(to) && !SERVICE.test(from)) {
    return 'Load the service with import(), so that other commands start without it.';
  }
  if (kind !== 'type' && from.startsWith('apps/console/') && !RUNS_IN_BROWSER.test(to)) {
    return `${partOf(to)} needs Node: the console may import only its types.`;
  }
  return undefined;
}

function isThroughDoor({ from, to, kind }) {
  return DOORS.some((door) => door.from.test(from) && door.to.test(to) && (kind === 'type' || !door.typesOnly));
}

export const layers = importRule((anImport) => {
  const importer = partOf(anImport.from);
  const imported = partOf(anImport.to);
  if (importer === imported) return importer === 'libs/jobs' && faultBetweenJobs(anImport);
  if (!anImport.specifier.startsWith('#') && !isThroughDoor(anImport)) {
    if (imported.startsWith('apps/')) return `${importer} may not import the insides of ${imported}.`;
    return 'Import another library by its #alias.';
  }
  return faultOfLayers(importer, imported) ?? faultOfLoading(anImport);
});
