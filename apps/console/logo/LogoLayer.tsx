import { type CSSProperties, type KeyboardEvent, type PointerEvent, type ReactNode, useRef } from 'react';
import { percent } from '../common/index.js';
import { MACROBLOCK, type Point, type Size } from '../player/index.js';
import { footprint, SAFE_MARGINS } from './placement.js';

const ARROWS: Record<string, Point> = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};

export function SafeAreas(): ReactNode {
  return Object.entries(SAFE_MARGINS).map(([name, margin]) => (
    <i key={name} className={`safe ${name}`} style={{ inset: percent(margin) }} />
  ));
}

interface Props {
  address: string;
  logo: Size;
  picture: Size;
  at: Point;
  opacity: number;
  /** What an arrow key moves it by. */
  step: number;
  onMove(at: Point): void;
}

/** The logo over the picture, where it can be dragged or moved by the arrow keys. */
export function LogoLayer({ address, logo, picture, at, opacity, step, onMove }: Props): ReactNode {
  const grip = useRef<Point>({ x: 0, y: 0 });
  const boxStyle = ({ x, y, width, height }: Point & Size): CSSProperties => ({
    left: percent(x / picture.width),
    top: percent(y / picture.height),
    width: percent(width / picture.width),
    height: percent(height / picture.height),
  });
  const pointed = ({ currentTarget, clientX, clientY }: PointerEvent, origin: Point): Point => {
    const { left, top, width, height } = (currentTarget.parentElement as HTMLElement).getBoundingClientRect();
    return {
      x: ((clientX - left) / width) * picture.width - origin.x,
      y: ((clientY - top) / height) * picture.height - origin.y,
    };
  };
  const nudge = (event: KeyboardEvent): void => {
    const arrow = ARROWS[event.key];
    if (event.key === 'Escape') (event.currentTarget as HTMLElement).blur();
    if (!arrow) return;
    event.preventDefault();
    const stride = event.shiftKey ? MACROBLOCK : step;
    onMove({ x: at.x + arrow.x * stride, y: at.y + arrow.y * stride });
  };
  return (
    <>
      <i className="footprint" style={boxStyle(footprint(at, logo))} />
      <div
        className="logo"
        role="application"
        aria-label="Logo position"
        title="Drag it, or move it with the arrow keys"
        tabIndex={0}
        style={boxStyle({ ...at, ...logo })}
        onKeyDown={nudge}
        onPointerDown={(event) => {
          event.currentTarget.setPointerCapture(event.pointerId);
          grip.current = pointed(event, at);
        }}
        onPointerMove={(event) =>
          event.currentTarget.hasPointerCapture(event.pointerId) && onMove(pointed(event, grip.current))
        }
      >
        <img alt="" src={address} draggable={false} style={{ opacity }} />
      </div>
    </>
  );
}
