export interface DamageExports {
  conceal(picture: number): void;
}
