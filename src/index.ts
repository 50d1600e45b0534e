export { type Capacity, readCapacity, type Sender } from './driver/capacity.js';
export type {
  CustomTransport,
  TransportOutcome,
  TransportRequest,
} from './driver/custom-transport.js';
export type { Device, Identity } from './driver/device.js';
export {
  SIOC_CMD_MODE,
  SIOC_SET_CMD,
  SIOC_SET_LONG_CMD,
  SIOC_XSENSE,
  type scsi_cmd_parms,
} from './driver/ioctl.js';
export type { SendOptions } from './driver/requests.js';
export type { ResetScope } from './driver/transport.js';
export { BusTap } from './emulator/bus/tap.js';
export {
  type EmulatorServer,
  type ServedUnit,
  type ServeOptions,
  serveEmulator,
} from './emulator/iscsi/server.js';
export type { ResetOptions, ResetResult } from './emulator/machine/manage/reset.js';
export type { DriverMessage } from './emulator/machine/message-buffer.js';
export type { UnitOptions } from './emulator/memory-machine.js';
export { type CustomTarget, passOn, refuse } from './emulator/targets/custom.js';
export type { FaultKind } from './emulator/targets/faults/kinds.js';
export {
  type Context,
  type Handler,
  type HandlerOptions,
  handle,
} from './emulator/targets/handler.js';
export type { DataOut, Reply, Unit } from './emulator/targets/unit.js';
export type { Sink } from './files/output-file.js';
export { type OpenOptions, open, openTransport } from './open.js';
export type { AtaIdentity, AtaSecurity } from './protocol/ata/identify.js';
export { parseCdb } from './protocol/cdb-text.js';
export * from './protocol/commands/index.js';
export { type Builder, type Command, type Declaration, defineCommand } from './protocol/define.js';
export { DeviceType, type DeviceTypeName } from './protocol/device-type.js';
export type { Effect } from './protocol/effect.js';
export {
  CheckConditionError,
  type ErrorDetails,
  MalformedError,
  type Miscompare,
  MiscompareError,
  ScsiError,
  StatusError,
  TimeoutError,
  TransportError,
  UsageError,
} from './protocol/errors.js';
export {
  bit,
  bits,
  type Field,
  type FieldInputs,
  type Fields,
  type FieldValues,
  littleEndian,
  type Range,
  uint,
  uint64,
} from './protocol/fields.js';
export type { Msf } from './protocol/msf.js';
export { decodeLogPages, type LogFields, logFields } from './protocol/pages/logs/index.js';
export {
  type DecodedModePage,
  decodeModeReplies,
  type ModeDecodeOptions,
  type ModeField,
  type ModeReply,
} from './protocol/pages/modes/index.js';
export type { Page } from './protocol/pages/page.js';
export { decodeVpdPages } from './protocol/pages/vpd/index.js';
export type { AttributeReport, CartridgeMemory } from './protocol/replies/attributes.js';
export type { BufferReply } from './protocol/replies/buffers.js';
export type { CapacityReply } from './protocol/replies/capacity.js';
export type { Configuration } from './protocol/replies/cd-status.js';
export type { DefectList } from './protocol/replies/defects.js';
export type { Density, DensitySupport, MediumType } from './protocol/replies/density.js';
export type { ElementStatus } from './protocol/replies/elements.js';
export type { EncryptionStatus } from './protocol/replies/encryption.js';
export type { Inquiry } from './protocol/replies/inquiry.js';
export {
  type Decoded,
  type Layout,
  layoutDecoder,
  type Text,
  text,
} from './protocol/replies/layout.js';
export type { LbaStatus } from './protocol/replies/lba-status.js';
export type { Lun, LunList } from './protocol/replies/luns.js';
export type { ModeData } from './protocol/replies/mode.js';
export type { CommandList, CommandUsage } from './protocol/replies/opcodes.js';
export type {
  PhysicalElement,
  PhysicalElementStatus,
} from './protocol/replies/physical-elements.js';
export type { PortGroupReport } from './protocol/replies/port-groups.js';
export type { Referral } from './protocol/replies/referrals.js';
export type {
  FullStatus,
  KeyList,
  ReservationCapabilities,
  ReservationReport,
} from './protocol/replies/reservations.js';
export type { StreamStatus } from './protocol/replies/streams.js';
export type { SubChannel } from './protocol/replies/sub-channel.js';
export type { TocReply } from './protocol/replies/toc.js';
export type { AtaNames } from './protocol/replies/unit-names.js';
export type { Identifier, Timestamp } from './protocol/replies/unit-records.js';
export type { Zone, ZoneList } from './protocol/replies/zones.js';
export { ReservationType, reservationKeys } from './protocol/reservation.js';
export { decodeSense, type Sense, SenseKey } from './protocol/sense.js';
export type { ShelfSensor } from './protocol/ses/elements.js';
export { decodeEnclosure, type Shelf, type ShelfSlot } from './protocol/ses/join.js';
export { Status } from './protocol/status.js';
export {
  type BusEvent,
  type CommandEvent,
  Line,
  type TraceEvent,
  type TraceListener,
} from './protocol/trace.js';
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
export {
  type TableOfContents,
  type Track,
  tableOfContents,
} from './tools/audio/toc.js';
export { setVolume, type Volume, volume } from './tools/audio/volume.js';
export { type BenchClock, busClock } from './tools/bench/clock.js';
export { type Benchmark, type BenchOptions, bench } from './tools/bench/index.js';
export { type CapacityDetails, describeCapacity } from './tools/capacity/index.js';
export type { FormatProblem } from './tools/capacity/problem.js';
export {
  type CartridgeMove,
  exchangeCartridges,
  type MoveOptions,
  moveCartridge,
  type SlotStep,
  stepCartridge,
  type UnloadOptions,
  unloadCartridge,
} from './tools/changer/moves.js';
export type { Place } from './tools/changer/places.js';
export {
  type ChangerElement,
  type ChangerStatus,
  changerInventory,
  changerStatus,
} from './tools/changer/status.js';
export {
  type CheckedItem,
  type CheckOptions,
  type CheckReport,
  checkDrive,
} from './tools/check/index.js';
export { type BlocksRead, type ReadOptions, readBlocks } from './tools/copy/read.js';
export type { Input } from './tools/copy/source.js';
export { type BlocksWritten, type WriteOptions, writeBlocks } from './tools/copy/write.js';
export { type DecodedCdb, decodeCdb } from './tools/decode/cdb.js';
export { parseHex } from './tools/decode/hex-text.js';
export {
  decodeCapacityReply,
  decodeDensityReply,
  decodeInquiryReply,
} from './tools/decode/replies.js';
export {
  addFault,
  clearFaults,
  driverMessages,
  type Fault,
  listFaults,
} from './tools/emulator/faults.js';
export { createMachine, type Machine, type MachineOptions } from './tools/emulator/machine.js';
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
} from './tools/emulator/units.js';
export {
  type Enclosure,
  type EnclosuresOptions,
  listEnclosures,
  readEnclosure,
} from './tools/enclosure/index.js';
export { type LightOptions, type LitSlot, locate, locateSlot } from './tools/enclosure/locate.js';
export { type EraseOptions, type ErasePlan, erase } from './tools/erase/index.js';
export type {
  EraseCaveat,
  EraseMethodName,
  EraseProof,
  EraseRecord,
} from './tools/erase/record.js';
export {
  type EraseStatus,
  type EraseStatusOptions,
  eraseStatus,
  exitEraseFailure,
} from './tools/erase/status.js';
export { type Exercised, type ExerciseOptions, exercise } from './tools/exercise/index.js';
export type { ErrorCause, LogPlace } from './tools/explain/event.js';
export {
  type ExplainedDevice,
  type ExplainedEvent,
  type Explanation,
  explainLogs,
  type LogSource,
} from './tools/explain/explain.js';
export type { LoggedBlocks } from './tools/explain/judge.js';
export { type LoggedCdb, loggedCdbs, loggedSenses } from './tools/explain/logged.js';
export type { PartialSense } from './tools/explain/sense-words.js';
export {
  activateFirmware,
  type FirmwareOptions,
  type FirmwareUpdate,
  updateFirmware,
} from './tools/firmware/index.js';
export { type FormatOptions, type FormatPlan, format } from './tools/format/index.js';
export type { FormatLayout } from './tools/format/plan.js';
export { type FollowOptions, type FormatStatus, formatStatus } from './tools/format/status.js';
export { type Geometry, geometry } from './tools/geometry/index.js';
export {
  type GrantFilter,
  type GrantOptions,
  type Installed,
  installTools,
  listGrants,
  uninstallTools,
} from './tools/grants/manage.js';
export type { GrantSummary } from './tools/grants/words.js';
export { decodeSmart } from './tools/health/ata/saved.js';
export { type Health, type HealthCheck, type HealthOptions, health } from './tools/health/index.js';
export { healthMetrics } from './tools/health/metrics.js';
export { identify } from './tools/inquiry/index.js';
export {
  type NotReady,
  type WaitUntilReadyOptions,
  waitUntilReady,
} from './tools/inquiry/ready.js';
export { type LogOptions, readLogs } from './tools/logs/index.js';
export { type LunOptions, listLuns } from './tools/luns/index.js';
export { type AllDevicesOptions, allDevices } from './tools/many/all.js';
export type { HeldUnit, ShownUnit } from './tools/many/held.js';
export { type DeviceResult, type EachDeviceOptions, forEachDevice } from './tools/many/index.js';
export { mergeMetrics } from './tools/many/metrics.js';
export { changeTogether, type Ready, type TogetherOptions } from './tools/many/together.js';
export {
  getModeFields,
  type ReadModesOptions,
  readModes,
  type SensedModes,
} from './tools/modes/read.js';
export { type SetModesOptions, setModeFields } from './tools/modes/set.js';
export {
  type CommandCode,
  type CommandSupport,
  commandSupport,
  type SupportedCommand,
  supportedCommands,
} from './tools/opcodes/index.js';
export { type PathChange, type Paths, readPaths, setPaths } from './tools/paths/index.js';
export {
  planRaw,
  type RawCommand,
  type RawPlan,
  type RawResult,
  sendRaw,
} from './tools/raw/index.js';
export { type DriveReport, type DriveReportOptions, driveReport } from './tools/report/index.js';
export { type RescannedUnit, removeUnit, rescan } from './tools/rescan/index.js';
export {
  clearReservations,
  type FenceOptions,
  type PreemptOptions,
  preemptKey,
  type RegisterOptions,
  type ReservationKeyOptions,
  type ReserveOptions,
  registerKey,
  releaseReservation,
  takeReservation,
  unregisterKey,
} from './tools/reservation/change.js';
export type { ReservationKey, ReservationTypeName } from './tools/reservation/names.js';
export { type ReservationStatus, reservationStatus } from './tools/reservation/status.js';
export { type ResetUnitOptions, resetUnit } from './tools/reset/index.js';
export {
  type RemoteUnit,
  type ScannedHost,
  type ScannedUnit,
  type ScanOptions,
  scan,
  scanHosts,
  scanIscsi,
} from './tools/scan/index.js';
export {
  abortSelfTest,
  type SelfTestOptions,
  type SelfTestStatus,
  selfTest,
  selfTestStatus,
} from './tools/self-test/index.js';
export { listCommands, type NamedCommand } from './tools/send/catalog.js';
export {
  type CommandInput,
  type CommandOptions,
  type CommandPlan,
  type CommandResult,
  planCommand,
  sendCommand,
} from './tools/send/index.js';
export { inCommandMode } from './tools/shared/command-mode.js';
export type { Dialect, DialectOption } from './tools/shared/dialect.js';
export { type SnapshotOptions, type SnapshotResult, snapshot } from './tools/snapshot/index.js';
export type { BlockChangeOptions } from './tools/surface/change.js';
export { type DefectLists, type DefectsOptions, readDefects } from './tools/surface/defects.js';
export { type ReassignResult, reassign } from './tools/surface/reassign.js';
export { type UnmapOptions, type UnmapResult, unmapBlocks } from './tools/surface/unmap.js';
export { type VerifyOptions, type VerifyResult, verifySurface } from './tools/surface/verify.js';
export { type SyncOptions, syncCache } from './tools/sync/index.js';
export type { TapeCopyOptions } from './tools/tape/buffers.js';
export {
  markTape,
  type TapeMarkOptions,
  type TapeWiped,
  type TapeWipeOptions,
  wipeTape,
} from './tools/tape/destroy.js';
export { saveTapeImage, type TapeImage, type TapeImageOptions } from './tools/tape/image.js';
export {
  rewindTape,
  seekTape,
  spaceTape,
  spaceToEndOfData,
  type TapePosition,
  tapePosition,
} from './tools/tape/position.js';
export { readTapeFile, type TapeFileRead, type TapeReadOptions } from './tools/tape/read.js';
export { restoreTapeImage, type TapeRestoreOptions } from './tools/tape/restore.js';
export { setTapeBlockSize, setTapeCompression } from './tools/tape/settings.js';
export { type TapeStatus, tapeStatus } from './tools/tape/status.js';
export { type TapeFileWritten, type TapeWriteOptions, writeTapeFile } from './tools/tape/write.js';
export {
  loadToolFile,
  runToolFile,
  type ToolFile,
  type ToolResult,
} from './tools/tool-file/index.js';
export type { ToolArguments } from './tools/tool-file/plan.js';
export type { ToolOptions } from './tools/tool-file/run.js';
export {
  type EjectOptions,
  eject,
  load,
  lock,
  spin,
  toggleTray,
  unlock,
} from './tools/tray/index.js';
export type { PowerSetting, SpinOptions, SpinWay } from './tools/tray/spin.js';
export { readVpd, type VpdOptions } from './tools/vpd/index.js';
export { changeZones, type ZoneAction, type ZoneChangeOptions } from './tools/zones/change.js';
export { listZones, type ZoneRange } from './tools/zones/list.js';
export * from './vendors/hitachi/exports.js';
