export interface Finding {
  result: 'pass' | 'fail' | 'not-testable';
  evidence: string;
}

export const pass = (evidence: string): Finding => ({ result: 'pass', evidence });
export const fail = (evidence: string): Finding => ({ result: 'fail', evidence });
export const notTestable = (evidence: string): Finding => ({
  result: 'not-testable',
  evidence,
});
export const passIf = (good: boolean, evidence: string): Finding => (good ? pass : fail)(evidence);
