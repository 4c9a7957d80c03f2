export * from './task-queue.js';
export type { MediaTask, RunRef, Task, WebhookTask } from './tasks.js';
export * from './time-limit.js';
