import { Controller, Inject, Req, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { Request, Response } from 'express';
import { Config } from '#service';
import { CheckedBody } from '../http/input.js';
import { Route } from '../http/route.js';
import { Guard, keyOf, SESSION_COOKIE, unauthorised } from './guard.js';
import { Session, SessionRequest } from './session.schemas.js';

@ApiTags('system')
@Controller('v1/session')
export class SessionRoutes {
  constructor(
    @Inject(Config) private readonly config: Config,
    @Inject(Guard) private readonly guard: Guard,
  ) {}

  @Route('GET', 'What this client may do', { gives: Session, isPublic: true, operationId: 'SystemRoutes_session' })
  async session(@Req() request: Request): Promise<Session> {
    return { keyRequired: this.config.requireKeys, access: await this.guard.accessOf(keyOf(request)) };
  }

  @Route('POST', 'Trade a key for a cookie, for a browser', {
    gives: Session,
    isPublic: true,
    operationId: 'SystemRoutes_signIn',
  })
  async signIn(
    @CheckedBody(SessionRequest) body: { key: string },
    @Req() request: Request,
    @Res({ passthrough: true }) response: Response,
  ): Promise<Session> {
    const keyRequired = this.config.requireKeys;
    const key = body.key.trim();
    const access = await this.guard.accessOf(key);
    if (access === 'none') throw unauthorised();
    const secure = request.headers.origin?.startsWith('https:');
    if (keyRequired) response.cookie(SESSION_COOKIE, key, { httpOnly: true, sameSite: 'strict', secure });
    return { keyRequired, access };
  }

  @Route('DELETE', 'Drop the cookie', { isPublic: true, operationId: 'SystemRoutes_signOut' })
  signOut(@Res() response: Response): void {
    response.clearCookie(SESSION_COOKIE).end();
  }
}
