import { type ReactNode, useState } from 'react';
import { describeError } from '#support';
import { hasStatus, signIn, UNAUTHORISED } from '../api/index.js';
import { ErrorText } from '../common/index.js';

export function SignIn(): ReactNode {
  const [key, setKey] = useState('');
  const [error, setError] = useState<string>();
  const refused = (failure: unknown): void =>
    setError(hasStatus(failure, UNAUTHORISED) ? 'that key is not known' : describeError(failure));
  return (
    <form
      className="sign-in"
      onSubmit={(event) => {
        event.preventDefault();
        signIn(key).catch(refused);
      }}
    >
      <h1 className="brand">
        <img src="/icon.svg" alt="" />
        Molecast
      </h1>
      <label htmlFor="key">API key</label>
      <input
        id="key"
        type="password"
        autoComplete="current-password"
        autoFocus
        required
        maxLength={200}
        value={key}
        onChange={(event) => setKey(event.target.value)}
      />
      <ErrorText text={error} />
      <button className="primary">Sign in</button>
      <p className="dim">
        This service needs a key. Make one on its machine with <code>molecast keys create NAME</code>.
      </p>
    </form>
  );
}
