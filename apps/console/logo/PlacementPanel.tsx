import type { ReactNode } from 'react';
import { Check, formatShare, Panel, plural, ToolButton, WholeNumber } from '../common/index.js';
import { type Corner, CORNERS } from '../forms/index.js';
import { MACROBLOCK, type Point, type Size } from '../player/index.js';
import { footprint, isSafe } from './placement.js';

const CORNER_GLYPHS: Record<Corner, string> = {
  'top-left': '↖',
  'top-right': '↗',
  'bottom-left': '↙',
  'bottom-right': '↘',
};

interface Props {
  logo: Size;
  picture: Size;
  at: Point;
  snapped: boolean;
  onPlace(place: Point | Corner): void;
  onSnapped(snapped: boolean): void;
}

export function PlacementPanel({ logo, picture, at, snapped, onPlace, onSnapped }: Props): ReactNode {
  const macroblocks = ({ width, height }: Size): number => (width * height) / MACROBLOCK ** 2;
  const covered = macroblocks(footprint(at, logo));
  const all = macroblocks(footprint({ x: 0, y: 0 }, picture));
  return (
    <Panel title="Position">
      <div className="field">
        <span>X, Y</span>
        <div className="row">
          <WholeNumber label="X" value={at.x} most={picture.width} onChange={(x) => onPlace({ ...at, x })} />
          <WholeNumber label="Y" value={at.y} most={picture.height} onChange={(y) => onPlace({ ...at, y })} />
        </div>
      </div>
      <div className="field">
        <span>Corner</span>
        <div className="row tight">
          {(Object.keys(CORNERS) as Corner[]).map((corner) => (
            <ToolButton
              key={corner}
              className="square"
              aria-label={CORNERS[corner]}
              title={CORNERS[corner]}
              onClick={() => onPlace(corner)}
            >
              {CORNER_GLYPHS[corner]}
            </ToolButton>
          ))}
        </div>
      </div>
      <Check label="Snap to macroblocks" checked={snapped} onChange={onSnapped} />
      <p className="dim">
        It reaches {plural(covered, 'macroblock')}, {formatShare(Math.min(covered, all), all)} of the picture.
      </p>
      {!isSafe(at, logo, picture) && <p className="warning">▲ It leaves the graphics safe area.</p>}
    </Panel>
  );
}
