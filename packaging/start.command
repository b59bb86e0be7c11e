#!/bin/sh
# A double click in the Finder runs this in a Terminal window.
exec "$(dirname "$0")/lapwing" start --keep-window
