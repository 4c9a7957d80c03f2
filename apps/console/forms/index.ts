export * from './corners.js';
export * from './OptionField.js';
export * from './options.js';
export * from './OutputFields.js';
export * from './SourcePage.js';
