#!/usr/bin/env bash
# Jobs must run the very femhf that planned them, so the environment links to it.
set -euo pipefail
ln -s "$FEMHF_PACKAGE" "$(python3 -c 'import site; print(site.getsitepackages()[0])')/femhf"
