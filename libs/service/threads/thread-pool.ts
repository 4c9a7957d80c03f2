export { type ArgumentOf, OperationPool as ThreadPool, type Operations, type ResultOf } from './operation-pool.js';
