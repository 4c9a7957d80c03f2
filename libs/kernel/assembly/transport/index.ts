// Everything that containers do for each byte or packet.
export { findStartCodes } from './start-codes';
export { gatherPayload, listPackets, nextPacketOf, nextTablePacket } from './demultiplex';
export { packetsToSend, sendSlice } from './multiplex';
export { packV210, unpackV210 } from './v210';
export { addBlockErrors } from './compare';
