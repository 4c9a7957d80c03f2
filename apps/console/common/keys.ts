import { useEffect, useEffectEvent } from 'react';

const NOT_TYPED_IN = ['checkbox', 'button', 'file'];

/** Whether a key is for the focused control or the browser, and so is no shortcut. */
export function isSpokenFor(event: KeyboardEvent): boolean {
  const { target, key } = event;
  if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return true;
  if (!(target instanceof Element)) return false;
  if (target.closest('dialog, textarea, select')) return true;
  if (target instanceof HTMLInputElement && !NOT_TYPED_IN.includes(target.type)) return true;
  return (
    (key === ' ' && target.matches('button, input, summary')) ||
    (key === 'Enter' && target.matches('a, button, input, summary'))
  );
}

/** Listens for as long as the component is shown. */
export function useWindowEvent<Type extends keyof WindowEventMap>(
  type: Type,
  listener: (event: WindowEventMap[Type]) => void,
  capture = false,
): void {
  const hear = useEffectEvent(listener);
  useEffect(() => {
    window.addEventListener(type, hear, capture);
    return () => window.removeEventListener(type, hear, capture);
  }, []);
}

/** By `KeyboardEvent.key` in lower case. */
export type Shortcuts = Record<string, (event: KeyboardEvent) => void>;

export function useKeys(actions: Shortcuts): void {
  useWindowEvent('keydown', (event) => {
    const action = actions[event.key?.toLowerCase()];
    if (!action || isSpokenFor(event)) return;
    event.preventDefault();
    action(event);
  });
}
