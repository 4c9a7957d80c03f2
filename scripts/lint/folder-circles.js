// Refuses a circle of imports between sibling folders. The usual tools look for circles between files, or count a
// folder's own files with its subfolders', and so miss `a/x -> a/b/y` beside `a/b/z -> a/w`.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { importRule, importsOf, projectPath } from './imports.js';

/** A folder's loose files are one more sibling. Its index.ts is another, as it gathers from all of them. */
function siblingAt(parts, depth) {
  const isLoose = depth === parts.length - 1 && parts[depth] !== 'index.ts';
  return [...parts.slice(0, depth), isLoose ? '*.ts' : parts[depth]].join('/');
}

/** The two siblings between which an import passes, in the deepest folder that holds both of its files. */
function stepOf({ from, to }) {
  const fromParts = from.split('/');
  const toParts = to.split('/');
  const depth = fromParts.findIndex((part, i) => part !== toParts[i]);
  return { start: siblingAt(fromParts, depth), end: siblingAt(toParts, depth), from, to };
}

function readSteps(root) {
  return ['apps', 'libs']
    .flatMap((top) => readdirSync(join(root, top), { recursive: true }).map((file) => join(root, top, file)))
    .filter((file) => /\.tsx?$/.test(file))
    .flatMap((file) => importsOf(projectPath(root, file), readFileSync(file, 'utf8')))
    .map(stepOf)
    .filter(({ start, end }) => start !== end && start !== 'libs'); // The layers refuse an import from libs to apps.
}

/** The shortest run of steps that begins with `first`, and ends where it began. */
function circleFrom(first, steps) {
  const routes = new Map([[first.end, [first]]]);
  for (const [sibling, route] of routes) {
    if (sibling === first.start) return route;
    for (const step of steps) {
      if (step.start === sibling && !routes.has(step.end)) routes.set(step.end, [...route, step]);
    }
  }
  return undefined;
}

const stepsByRoot = new Map();

export const folderCircles = importRule((anImport, root) => {
  const step = stepOf(anImport);
  if (step.start === step.end) return undefined;
  if (!stepsByRoot.has(root)) stepsByRoot.set(root, readSteps(root));
  const circle = circleFrom(step, stepsByRoot.get(root));
  if (!circle) return undefined;
  const siblings = [step.start, ...circle.map(({ end }) => end)];
  const wayBack = circle.slice(1).map(({ from, to }) => `${from} imports ${to}`);
  return `Circle of folders: ${siblings.join(' -> ')} (${wayBack.join('; ')}).`;
});
