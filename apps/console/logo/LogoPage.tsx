import { type ReactNode, useState } from 'react';
import { logoOptions } from '../../../libs/jobs/logo/options.js';
import { Action, type Asset, assetUrl, startJob } from '../api/index.js';
import { AssetPicker, formatDimensions, UploadList, useAssetChoices } from '../assets/index.js';
import { Amount, Check, clamp, Field, FileButton, Panel, ToolButton, useStore, Workspace } from '../common/index.js';
import { type Corner, DEFAULT_CORNER, type Output, OutputFields, SourcePage } from '../forms/index.js';
import { takeFiles } from '../library/take-files.js';
import {
  MACROBLOCK,
  MarkFields,
  type Marks,
  type PlayableAsset,
  type Point,
  Screen,
  Scrubber,
  Transport,
  useAssetPlayer,
  useMarking,
} from '../player/index.js';
import { LogoLayer, SafeAreas } from './LogoLayer.js';
import { inCorner, settle, sizeOnPicture, tallest } from './placement.js';
import { PlacementPanel } from './PlacementPanel.js';

/** Keeps the logo on the chroma's grid. */
const FINE_STEP = 2;
const { fields, formats } = logoOptions;

/** How far the logo has faded in at a frame, from 0 to 1. */
function presence(frame: number, { in: start = 0, out }: Marks, frames: number, fade: number): number {
  return clamp(Math.min(frame + 1 - start, (out ?? frames) - frame) / (fade + 1), 0, 1);
}

function LogoEditor({ asset }: { asset: PlayableAsset }): ReactNode {
  const { id, video } = asset;
  const player = useAssetPlayer(asset);
  const { frame } = useStore(player.state);
  const marking = useMarking(`logo ${id}`);
  const images = useAssetChoices('image');
  const [chosen, setChosen] = useState<Asset>();
  const [place, setPlace] = useState<Point | Corner>(DEFAULT_CORNER);
  const [height, setHeight] = useState<number>();
  const [square, setSquare] = useState(true);
  const [snapped, setSnapped] = useState(false);
  const [guides, setGuides] = useState(true);
  const [opacity, setOpacity] = useState(1);
  const [fade, setFade] = useState(0);
  const [output, setOutput] = useState<Output<(typeof formats)[number]>>({});

  const image: Asset | undefined = chosen ?? images.items[0];
  const own = image?.image;
  const sampleAspect = (square && video.sampleAspect.numerator / video.sampleAspect.denominator) || 1;
  const mostLines = Math.min(own ? tallest(own, video, sampleAspect) : video.height, fields.height.most);
  const logo = own && sizeOnPicture(own, Math.min(height ?? own.height, mostLines), sampleAspect);
  const step = snapped ? MACROBLOCK : FINE_STEP;
  const at =
    logo && (typeof place === 'string' ? inCorner(place, logo, video, step) : settle(place, logo, video, step));
  const { marks } = marking;
  const { clock } = player.material;
  const span = {
    from: marks.in ? clock.label(marks.in) : undefined,
    to: marks.out ? clock.label(marks.out - 1, 1) : undefined,
  };
  const look = { height: logo?.height, pixels: square ? 'square' : 'samples', opacity, fade } as const;
  const start = (): unknown =>
    at && startJob({ type: 'logo', assetId: id, imageId: image.id, at, ...look, ...span, ...output });
  const monitor = (
    <>
      <Screen player={player} originalOf={id}>
        {guides && <SafeAreas />}
        {at && (
          <LogoLayer
            address={assetUrl(image.id, 'content')}
            logo={logo}
            picture={video}
            at={at}
            step={step}
            opacity={opacity * presence(frame, marks, video.frames, fade)}
            onMove={setPlace}
          />
        )}
      </Screen>
      <Scrubber player={player} marks={marks} />
      <Transport player={player} marking={marking}>
        <ToolButton aria-pressed={guides} title="EBU R 95: action and graphics" onClick={() => setGuides(!guides)}>
          Safe areas
        </ToolButton>
      </Transport>
    </>
  );
  return (
    <Workspace monitor={monitor}>
      <Panel title="Image" aside={own && <span className="dim">{formatDimensions(own)}</span>}>
        {images.searchBox}
        <div className="row">
          <AssetPicker
            label="Image"
            none={image ? 'The newest' : 'None in the library'}
            choices={images.items}
            chosen={image}
            onChoose={setChosen}
          />
          <FileButton label="Add…" accept=".png,.svg" onFiles={takeFiles} />
        </div>
        <UploadList />
        {!image && <p className="dim">Drop a PNG or SVG here; its transparency is kept.</p>}
        {logo && (
          <Amount
            label="Height"
            unit="lines"
            value={logo.height}
            least={fields.height.least}
            most={mostLines}
            onChange={setHeight}
          />
        )}
        <Field label="Opacity">
          <span className="row">
            <input
              type="range"
              min={0.05}
              max={1}
              step={0.05}
              value={opacity}
              onChange={(event) => setOpacity(event.target.valueAsNumber)}
            />
            <span className="amount">{Math.round(opacity * 100)}%</span>
          </span>
        </Field>
        <Check label="Keep its shape on screen" checked={square} onChange={setSquare} />
      </Panel>
      {at && (
        <PlacementPanel
          logo={logo}
          picture={video}
          at={at}
          snapped={snapped}
          onPlace={setPlace}
          onSnapped={setSnapped}
        />
      )}
      <Panel title="Time">
        <MarkFields player={player} marking={marking} />
        <Amount
          label="Fade"
          unit="frames"
          value={fade}
          least={fields.fade.least}
          most={fields.fade.most}
          onChange={setFade}
        />
      </Panel>
      <Panel title="Output">
        <OutputFields formats={formats} output={output} onChange={setOutput} />
        <Action className="primary wide" disabled={!at} run={start}>
          Insert the logo
        </Action>
      </Panel>
    </Workspace>
  );
}

export function LogoPage({ id }: { id?: string }): ReactNode {
  return (
    <SourcePage page="logo" title="Logo" id={id}>
      {(asset) => <LogoEditor asset={asset} />}
    </SourcePage>
  );
}
