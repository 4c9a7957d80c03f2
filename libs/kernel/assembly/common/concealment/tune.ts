const P = memory.data<f32>([4, 3, 2, 0.75, 0.3, 0.6, 2, 0.02, 0.3, 0, 1, 2, 2, 4, 3, 1, 4, 0, 0]);
export function T(n: i32): f32 { return load<f32>(P + 4 * n); }
export function tune(n: i32, v: f32): void { store<f32>(P + 4 * n, v); }
