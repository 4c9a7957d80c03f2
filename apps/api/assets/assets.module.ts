import { Module } from '@nestjs/common';
import { AssetRoutes } from './assets.routes.js';

@Module({ controllers: [AssetRoutes] })
export class AssetsModule {}
