// The types of the HTTP API's requests and responses, for its clients. It loads nothing of the server.
export type * from './assets/assets.schemas.js';
export type * from './browsing/browsing.schemas.js';
export type * from './edls/edls.schemas.js';
export type * from './events/events.schemas.js';
export type * from './jobs/jobs.schemas.js';
export type * from './keys/session.schemas.js';
export type * from './system/system.schemas.js';
export type { DownloadQuery, Fault, Page, Problem } from './http/schemas.js';
