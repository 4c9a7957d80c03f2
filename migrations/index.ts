import { Catalogue } from './1797811200000-catalogue.js';

export const MIGRATIONS = [Catalogue];
