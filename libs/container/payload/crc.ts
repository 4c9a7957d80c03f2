// The CRC of a section, which the index file uses too.

const CRC_POLYNOMIAL = 0x04c11db7;

export const CRC_BYTES = 4;

let crcTable: Int32Array | undefined;

function makeCrcTable(): Int32Array {
  return Int32Array.from({ length: 256 }, (_, byte) => {
    let crc = byte << 24;
    for (let bit = 0; bit < 8; bit++) crc = crc < 0 ? (crc << 1) ^ CRC_POLYNOMIAL : crc << 1;
    return crc;
  });
}

/** H.222.0 Annex A. It is 0 over a section that ends with its right CRC. */
export function sectionCrc(bytes: Uint8Array): number {
  crcTable ??= makeCrcTable();
  let crc = -1;
  for (let n = 0; n < bytes.length; n++) crc = (crc << 8) ^ crcTable[(crc >>> 24) ^ bytes[n]];
  return crc >>> 0;
}

/** Sets the last four bytes of a section. */
export function sealSection(section: Uint8Array): Uint8Array {
  const at = section.length - CRC_BYTES;
  new DataView(section.buffer, section.byteOffset).setUint32(at, sectionCrc(section.subarray(0, at)));
  return section;
}
