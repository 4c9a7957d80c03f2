import { ingest, playOut, previewConform, renderFrame } from '#jobs';
import { joinParts, plan, runPart } from './job-steps.js';

/** All the work that would hold up an event loop. Each takes plain data and a `ThreadContext`. */
export const OPERATIONS = { plan, runPart, joinParts, ingest, renderFrame, playOut, previewConform };
