#!/bin/sh
# Clears a PCF8576D's display, then lights its first four columns.
set -e
BUS=1
LCD=0x38

sudo i2cset -y "$BUS" "$LCD" 0x48    # 1:4, display on
i2ctransfer -y "$BUS" w22@"$LCD" 0x80 0x60 \
    0x00=
sleep 0.05
i2ctransfer -y "$BUS" w4@"$LCD" 128 96 255 255 || exit 1
echo "lit"
