export * from './asset-actions.js';
export * from './AssetPicker.js';
export * from './clock.js';
export * from './describe.js';
export * from './Thumbnail.js';
export * from './UploadList.js';
