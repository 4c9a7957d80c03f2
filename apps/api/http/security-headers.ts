import type { RequestHandler } from 'express';
import { contentSecurityPolicy, crossOriginResourcePolicy, referrerPolicy, xContentTypeOptions } from 'helmet';

const directives = {
  defaultSrc: "'self'",
  imgSrc: "'self' blob: data:",
  scriptSrc: "'self' 'wasm-unsafe-eval'",
  objectSrc: "'none'",
  baseUri: "'self'",
  formAction: "'self'",
  frameAncestors: "'none'",
};
const policy = contentSecurityPolicy({ useDefaults: false, directives });
/** Swagger UI and Bull Board set styles inline. */
const toolPolicy = contentSecurityPolicy({
  useDefaults: false,
  directives: { ...directives, styleSrc: "'self' 'unsafe-inline'" },
});

/** Not helmet's whole set, which takes HTTPS for granted. */
export const SECURITY_HEADERS: RequestHandler[] = [
  (request, response, next) => (/^\/(docs|queues)/.test(request.path) ? toolPolicy : policy)(request, response, next),
  xContentTypeOptions(),
  referrerPolicy({ policy: 'same-origin' }),
  crossOriginResourcePolicy({ policy: 'same-origin' }),
];
