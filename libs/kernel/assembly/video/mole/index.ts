export { omitLevels } from '../picture/picture';
export { readCells, seedCells, writeCells } from './cells';
export { describeMacroblocks } from './describe';
export {
  fillWideLines,
  gatherCarriers,
  liftLines,
  lowPassUntrusted,
  scatterCarriers,
  seedFillers,
  unliftLines,
} from './narrow';
export { acceptRestored, distrustWildVectors, recoverMacroblocks } from './recover';
export { packRooms, unpackPictureData, unpackRecords } from './rooms';
export { limitSamples, lowerChroma, lowerPlane, raiseChroma, raisePlane, selectStudio } from './studio';
export { selectVisible, talliesAddress } from './visible';
