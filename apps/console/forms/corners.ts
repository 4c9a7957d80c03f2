import { logoOptions } from '../../../libs/jobs/logo/options.js';
import { choicesOf, defaultOf } from './options.js';

const { corner } = logoOptions.fields;

export type Corner = (typeof corner.choices)[number];

const choices: readonly Corner[] = corner.choices;

export const CORNERS = choicesOf(choices);
export const DEFAULT_CORNER = choices.find((choice) => choice === defaultOf(corner)) ?? choices[0];
