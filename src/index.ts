export { type Capacity, readCapacity } from './driver/capacity.js';
export type { Device, Identity } from './driver/device.js';
export {
  SIOC_CMD_MODE,
  SIOC_SET_CMD,
  SIOC_SET_LONG_CMD,
  SIOC_XSENSE,
  type scsi_cmd_parms,
} from './driver/ioctl.js';
export type { SendOptions } from './driver/requests.js';
export { BusTap } from './emulator/bus/tap.js';
export {
  type EmulatorServer,
  type ServedUnit,
  type ServeOptions,
  serveEmulator,
} from './emulator/iscsi/server.js';
export type { UnitOptions } from './emulator/memory-machine.js';
export { refuse } from './emulator/targets/custom.js';
export { handle } from './emulator/targets/handler.js';
export { type OpenOptions, open } from './open.js';
export * from './protocol/commands/index.js';
export { type Builder, type Command, type Declaration, defineCommand } from './protocol/define.js';
export { DeviceType, type DeviceTypeName } from './protocol/device-type.js';
export type { Effect } from './protocol/effect.js';
export {
  CheckConditionError,
  MalformedError,
  MiscompareError,
  ScsiError,
  StatusError,
  TimeoutError,
  TransportError,
  UsageError,
} from './protocol/errors.js';
export { bit, bits, type Field, uint, uint64 } from './protocol/fields.js';
export { decodeLogPages, type LogFields, logFields } from './protocol/pages/logs/index.js';
export {
  type DecodedModePage,
  decodeModeReplies,
  type ModeField,
  type ModeReply,
} from './protocol/pages/modes/index.js';
export type { Page } from './protocol/pages/page.js';
export { decodeVpdPages } from './protocol/pages/vpd/index.js';
export type { LbaStatus } from './protocol/replies/lba-status.js';
export { ReservationType, reservationKeys } from './protocol/reservation.js';
export { decodeSense, type Sense, SenseKey } from './protocol/sense.js';
export { Status } from './protocol/status.js';
export { Line, type TraceEvent, type TraceListener } from './protocol/trace.js';
export { type BlockRange, unmapRanges } from './protocol/unmap-list.js';
export type { PlayStatus } from './tools/audio/decks.js';
export { type DiscIds, discIds } from './tools/audio/disc-id.js';
export { type ListenOptions, listen } from './tools/audio/listen.js';
export {
  type Playing,
  type PlayOptions,
  pause,
  play,
  playStatus,
  resume,
  stop,
} from './tools/audio/player.js';
export { type RipDiscOptions, type RipOptions, type Ripped, rip } from './tools/audio/rip.js';
export { ripDisc } from './tools/audio/rip-disc.js';
export { type TableOfContents, type Track, tableOfContents } from './tools/audio/toc.js';
export { setVolume, type Volume, volume } from './tools/audio/volume.js';
export { type BenchClock, busClock } from './tools/bench/clock.js';
export { type Benchmark, type BenchOptions, bench } from './tools/bench/index.js';
export {
  type CartridgeMove,
  exchangeCartridges,
  moveCartridge,
  unloadCartridge,
} from './tools/changer/moves.js';
export type { Place } from './tools/changer/places.js';
export {
  type ChangerElement,
  type ChangerStatus,
  changerInventory,
  changerStatus,
} from './tools/changer/status.js';
export { type CheckedItem, type CheckReport, checkDrive } from './tools/check/index.js';
export { inCommandMode } from './tools/command-mode.js';
export { type BlocksRead, type ReadOptions, readBlocks } from './tools/copy/read.js';
export { type BlocksWritten, type WriteOptions, writeBlocks } from './tools/copy/write.js';
export type { Dialect } from './tools/dialect.js';
export {
  type AttachOptions,
  attachUnit,
  detachUnit,
  type EmulatedUnit,
  insertMedium,
  listUnits,
  type MediumOptions,
  protectMedium,
  removeMedium,
  resetMachine,
} from './tools/emulator.js';
export { type Exercised, type ExerciseOptions, exercise } from './tools/exercise/index.js';
export { addFault, clearFaults, driverMessages, type Fault, listFaults } from './tools/faults.js';
export { type FormatOptions, format } from './tools/format/index.js';
export { type FollowOptions, type FormatStatus, formatStatus } from './tools/format/status.js';
export { type Geometry, geometry } from './tools/geometry.js';
export { type Health, type HealthCheck, health } from './tools/health.js';
export { healthMetrics } from './tools/health-metrics.js';
export { identify } from './tools/identify.js';
export { type LogOptions, readLogs } from './tools/logs.js';
export { type LunOptions, listLuns } from './tools/luns.js';
export { createMachine, type Machine, type MachineOptions } from './tools/machine.js';
export { getModeFields, type ReadModesOptions, readModes } from './tools/modes/read.js';
export { type SetModesOptions, setModeFields } from './tools/modes/set.js';
export {
  type CommandSupport,
  commandSupport,
  type SupportedCommand,
  supportedCommands,
} from './tools/opcodes.js';
export { type ScannedUnit, type ScanOptions, scan } from './tools/scan/index.js';
export {
  abortSelfTest,
  type SelfTestOptions,
  type SelfTestStatus,
  selfTest,
  selfTestStatus,
} from './tools/self-test.js';
export { type SnapshotOptions, type SnapshotResult, snapshot } from './tools/snapshot/index.js';
export { type SyncOptions, syncCache } from './tools/sync.js';
export {
  loadToolFile,
  runToolFile,
  type ToolFile,
  type ToolResult,
} from './tools/tool-file/index.js';
export { type EjectOptions, eject, load, lock, spin, unlock } from './tools/tray.js';
export { readVpd, type VpdOptions } from './tools/vpd.js';
