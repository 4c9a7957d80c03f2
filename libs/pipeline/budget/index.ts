export * from './vbv-budget.js';
