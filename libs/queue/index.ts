export * from './task-queue.js';
export { DEFAULT_PRIORITY, type MediaTask, type RunRef, type Task, type WebhookTask } from './tasks.js';
