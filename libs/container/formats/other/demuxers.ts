// What ffmpeg may read: formats that hold all their own media, and so no playlist, concat script or image sequence.
const OF_BOTH = 'mov mxf matroska avi dv mpegts mpeg flv asf ogg nut gxf lxf';

export const PICTURE_DEMUXERS =
  `${OF_BOTH} mpegvideo h264 hevc h261 h263 m4v ivf gif dnxhd mjpeg vc1 yuv4mpegpipe`.split(' ');
export const SOUND_DEMUXERS = `${OF_BOTH} flac mp3 aac ac3 eac3 aiff caf w64 wav au wv`.split(' ');
