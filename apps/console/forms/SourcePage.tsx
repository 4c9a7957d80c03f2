import type { ReactNode } from 'react';
import { useLiveItem } from '../api/index.js';
import { AssetPicker, formatRaster, Thumbnail, useAssetChoices } from '../assets/index.js';
import { Await, Empty, link, navigate, type PageName, Waiting } from '../common/index.js';
import { isPlayable, type PlayableAsset } from '../player/index.js';

interface Props {
  page: PageName;
  title: string;
  id: string | undefined;
  children(asset: PlayableAsset): ReactNode;
}

function Chosen({ page, title, id, children }: Props & { id: string }): ReactNode {
  const loaded = useLiveItem('asset', id);
  const { items } = useAssetChoices('video');
  return (
    <>
      <div className="bar">
        <h1>{title}</h1>
        <AssetPicker
          label="Clip"
          none="Choose another…"
          choices={items}
          chosen={loaded.data}
          onChoose={(asset) => navigate(page, asset?.id)}
        />
        {loaded.data?.video && <span className="dim">{formatRaster(loaded.data.video)}</span>}
      </div>
      <Await loaded={loaded} what="the clip">
        {(asset) => (isPlayable(asset) ? children(asset) : <Empty title="This asset has no pictures to work on" />)}
      </Await>
    </>
  );
}

function Chooser({ page, title }: Props): ReactNode {
  const { items, loaded, searchBox } = useAssetChoices('video');
  return (
    <>
      <div className="bar">
        <h1>{title}</h1>
        <span className="dim">Choose a clip</span>
        {searchBox}
      </div>
      {!loaded && <Waiting />}
      {loaded && !items.length && (
        <Empty title="No clips to choose from">
          <p>
            Add one in the <a href={link('library')}>library</a>.
          </p>
        </Empty>
      )}
      {items.length > 0 && (
        <div className="cards scrolls">
          {items.map((asset) => (
            <a key={asset.id} href={link(page, asset.id)}>
              <Thumbnail asset={asset} />
              <b className="clipped">{asset.name}</b>
              <span className="dim">{asset.video && formatRaster(asset.video)}</span>
            </a>
          ))}
        </div>
      )}
    </>
  );
}

/** A page that works on one clip, and asks for one if its address names none. */
export function SourcePage(props: Props): ReactNode {
  return props.id ? <Chosen {...props} id={props.id} /> : <Chooser {...props} />;
}
