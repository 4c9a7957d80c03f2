import { type CSSProperties, type ReactNode, useEffect, useRef, useState } from 'react';
import { assetUrl } from '../api/index.js';
import { Failed, useStore } from '../common/index.js';
import type { Player } from './player.js';

const SETTLE_MILLISECONDS = 200;

/**
 * The asset's own frame, which the service decodes. It is asked for once the player rests, and shown once it is whole.
 */
function OriginalFrame({ assetId, frame }: { assetId: string; frame: number }): ReactNode {
  const [stage, setStage] = useState<'settling' | 'loading' | 'loaded'>('settling');
  useEffect(() => {
    const timer = setTimeout(() => setStage('loading'), SETTLE_MILLISECONDS);
    return () => clearTimeout(timer);
  }, []);
  if (stage === 'settling') return null;
  const address = assetUrl(assetId, 'frame', { frame });
  return (
    <img
      className="layer original"
      alt=""
      hidden={stage !== 'loaded'}
      src={address}
      onLoad={() => setStage('loaded')}
    />
  );
}

interface Props {
  player: Player;
  /** The asset whose frame replaces the proxy's while paused. */
  originalOf?: string;
  /** Laid over the picture. */
  children?: ReactNode;
}

/** The picture, as large as fits, at its display aspect ratio. */
export function Screen({ player, originalOf, children }: Props): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const { frame, shown, speed, error } = useStore(player.state);
  const { width, height, aspect } = player.material;
  useEffect(() => player.attach(canvas.current as HTMLCanvasElement), [player]);
  return (
    <div className="stage">
      <div className="screen" style={{ '--aspect': aspect } as CSSProperties}>
        <canvas ref={canvas} className="layer" width={width} height={height} role="img" aria-label="Picture" />
        {originalOf && !speed && shown === frame && (
          <OriginalFrame key={`${originalOf} ${frame}`} assetId={originalOf} frame={frame} />
        )}
        {children}
        {shown !== frame && !error && <span className="late">Loading…</span>}
      </div>
      {error && <Failed title="Could not show the picture" reason={error} retry={() => player.seek(frame)} />}
    </div>
  );
}
