const VALUES_BEGIN =
  /^((Terraform|OpenTofu) (used the selected providers|will perform the following|planned the following)|Note: Objects have changed|Changes to Outputs:|Outputs:\s*$)/;
const VALUES_END = /^(Warning|Error): /;
/** The provider cache causes this for a module without a lock file, and nobody keeps the one that `init` writes. */
const OUR_WARNING = 'Warning: Incomplete lock file information';

/**
 * Keeps the tool's own listing of attributes and outputs out of the log. It shows the former version of a secret,
 * and outputs that only the manifest calls sensitive, and the masker knows neither. The plan has the same facts.
 */
export function withoutValues(warn: (message: string) => void): (line: string) => boolean {
  let muted = false;
  return (line) => {
    if (VALUES_BEGIN.test(line)) muted = true;
    else if (VALUES_END.test(line)) muted = false;
    if (line.startsWith('Warning: ') && !line.startsWith(OUR_WARNING))
      warn(line.slice('Warning: '.length).trim());
    return !muted || line.startsWith('Plan: ');
  };
}
