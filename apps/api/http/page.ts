import type { Page } from './schemas.js';

export function presentPage<Row, Item>([rows, total]: [Row[], number], present: (row: Row) => Item): Page<Item> {
  return { items: rows.map(present), total };
}
