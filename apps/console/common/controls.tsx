import { type ButtonHTMLAttributes, Fragment, type InputHTMLAttributes, type ReactNode, useRef, useState } from 'react';
import { capitalise, clamp, percent } from './format.js';
import { Icon, type IconName } from './icons.js';
import { link, type PageName } from './route.js';

export type ButtonProps = ButtonHTMLAttributes<HTMLButtonElement>;

/** A click leaves the focus where it was, so that the space bar still plays. */
export function ToolButton(props: ButtonProps): ReactNode {
  return <button type="button" className="tool" onMouseDown={(event) => event.preventDefault()} {...props} />;
}

type IconButtonProps = { icon: IconName; label: string; keys?: string } & ButtonProps;

export function IconButton({ icon, label, keys, ...rest }: IconButtonProps): ReactNode {
  return (
    <ToolButton aria-label={label} title={keys ? `${label} (${keys})` : label} {...rest}>
      <Icon name={icon} />
    </ToolButton>
  );
}

interface FileButtonProps {
  label: string;
  accept?: string;
  multiple?: boolean;
  primary?: boolean;
  onFiles(files: File[]): void;
}

export function FileButton({ label, primary, onFiles, ...rest }: FileButtonProps): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  const take = ({ currentTarget }: { currentTarget: HTMLInputElement }): void => {
    const files = [...(currentTarget.files ?? [])];
    currentTarget.value = '';
    if (files.length) onFiles(files);
  };
  return (
    <>
      <button type="button" className={primary ? 'primary' : undefined} onClick={() => input.current?.click()}>
        {label}
      </button>
      <input ref={input} type="file" hidden onChange={take} {...rest} />
    </>
  );
}

type EntryProps = { value: string; onCommit(text: string): void } & InputHTMLAttributes<HTMLInputElement>;

/** A text box whose value counts only on Enter or on leaving it. Escape puts the old value back. */
export function Entry({ value, onCommit, ...rest }: EntryProps): ReactNode {
  const [typed, setTyped] = useState<string>();
  const abandoned = useRef(false);
  return (
    <input
      spellCheck={false}
      autoComplete="off"
      {...rest}
      value={typed ?? value}
      onChange={(event) => setTyped(event.target.value)}
      onFocus={(event) => event.target.select()}
      onBlur={() => {
        if (typed !== undefined && typed !== value && !abandoned.current) onCommit(typed.trim());
        abandoned.current = false;
        setTyped(undefined);
      }}
      onKeyDown={(event) => {
        if (event.key !== 'Enter' && event.key !== 'Escape') return;
        event.preventDefault();
        abandoned.current = event.key === 'Escape';
        event.currentTarget.blur();
      }}
    />
  );
}

interface WholeNumberProps {
  value: number;
  least?: number;
  most: number;
  label?: string;
  onChange(value: number): void;
}

export function WholeNumber({ value, least = 0, most, label, onChange }: WholeNumberProps): ReactNode {
  const commit = (text: string): void => {
    const typed = Math.round(Number(text));
    if (Number.isFinite(typed)) onChange(clamp(typed, least, most));
  };
  return <Entry className="number" inputMode="numeric" aria-label={label} value={String(value)} onCommit={commit} />;
}

interface ChoiceProps<Value> {
  value: Value;
  options: Record<NoInfer<Value> & string, string>;
  label?: string;
  /** What an empty first choice is called. */
  none?: string;
  onChange(value: NoInfer<Value>): void;
}

export function Choice<Value extends string>({ value, options, label, none, onChange }: ChoiceProps<Value>): ReactNode {
  return (
    <select aria-label={label} value={value} onChange={(event) => onChange(event.target.value as Value)}>
      {none && <option value="">{none}</option>}
      {Object.entries<string>(options).map(([option, text]) => (
        <option key={option} value={option}>
          {text}
        </option>
      ))}
    </select>
  );
}

interface CheckProps {
  label: string;
  checked: boolean;
  onChange(checked: boolean): void;
}

export function Check({ label, checked, onChange }: CheckProps): ReactNode {
  return (
    <label className="check">
      <input type="checkbox" checked={checked} onChange={(event) => onChange(event.target.checked)} />
      {label}
    </label>
  );
}

export function Field({ label, children }: { label: string; children: ReactNode }): ReactNode {
  return (
    <label className="field">
      <span>{label}</span>
      {children}
    </label>
  );
}

export function Amount({ label, unit, ...number }: WholeNumberProps & { label: string; unit: string }): ReactNode {
  return (
    <Field label={label}>
      <span className="row">
        <WholeNumber {...number} />
        <span className="dim">{unit}</span>
      </span>
    </Field>
  );
}

interface PanelProps {
  title: string;
  aside?: ReactNode;
  children: ReactNode;
}

export function Panel({ title, aside, children }: PanelProps): ReactNode {
  return (
    <section className="panel" aria-label={title}>
      <header>
        <h2>{title}</h2>
        {aside}
      </header>
      {children}
    </section>
  );
}

/** A monitor, with its children as panels beside it. */
export function Workspace({ monitor, children }: { monitor: ReactNode; children: ReactNode }): ReactNode {
  return (
    <div className="workspace">
      <div className="monitor">{monitor}</div>
      <aside>{children}</aside>
    </div>
  );
}

/** Names and values; a value that is absent is left out. */
export function Facts({ facts }: { facts: Record<string, ReactNode> }): ReactNode {
  const known = Object.entries(facts).filter(([, value]) => value !== undefined && value !== null && value !== false);
  return (
    <dl className="facts">
      {known.map(([name, value]) => (
        <Fragment key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </Fragment>
      ))}
    </dl>
  );
}

export function Progress({ share, label }: { share: number; label: string }): ReactNode {
  return (
    <div className="progress" role="progressbar" aria-label={label} aria-valuenow={Math.round(share * 100)}>
      <i className="done" style={{ width: percent(share) }} />
    </div>
  );
}

export function ErrorText({ text }: { text: string | undefined }): ReactNode {
  return (
    text && (
      <p className="fault" role="alert">
        {capitalise(text)}
      </p>
    )
  );
}

export function Warnings({ warnings }: { warnings: readonly string[] }): ReactNode {
  if (!warnings.length) return null;
  return (
    <Panel title="Warnings">
      <ul className="warnings">
        {warnings.map((text, n) => (
          <li key={n}>{text}</li>
        ))}
      </ul>
    </Panel>
  );
}

/** The way back to the list that a page belongs to. */
export function Parent({ page }: { page: PageName }): ReactNode {
  return (
    <>
      <a className="dim" href={link(page)}>
        {capitalise(page)}
      </a>
      <span className="dim">/</span>
    </>
  );
}
