export const gatePath = '/usr/local/libexec/scsi-gate';
/** Also compiled into the gate. */
export const policyPath = '/etc/scsi-toolkit/policy';
export const toolFolder = '/etc/scsi-toolkit/tools';
export const launcherFolder = '/usr/local/bin';
