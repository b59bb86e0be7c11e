# The Debian package. `go run ./internal/tools/release` sets the variables.
name: lapwing
arch: ${ARCH}
version: ${VERSION}
section: hamradio
priority: optional
maintainer: The Lapwing authors
license: MIT
description: |
  race timer and traffic receiver for cheap radios and photodiodes
  Lapwing hears OpenStint, RC3, RC4 and Vostok transponders on a timing loop,
  iLap ones at an infrared gate, and FLARM. It runs the race in a browser,
  or feeds a scoring program or a flight display. It only receives.
depends:
  - libc6
  - adduser
# These bring the radios' udev rules too. A gate on a serial port needs neither.
recommends:
  - rtl-sdr
  - libhackrf0
umask: 0o022
contents:
  - { src: "${PROGRAM}", dst: /usr/bin/lapwing, expand: true, file_info: { mode: 0o755 } }
  - { src: lapwing, dst: /usr/bin/openstint_rtlsdr, type: symlink }
  - { src: lapwing, dst: /usr/bin/openstint_hackrf, type: symlink }
  - { src: internal/config/sample.toml, dst: /etc/lapwing/lapwing.toml, type: config }
  - { src: /etc/lapwing/lapwing.toml, dst: /var/lib/lapwing/lapwing.toml, type: symlink }
  - { src: packaging/lapwing.service, dst: /usr/lib/systemd/system/lapwing.service }
  - { src: packaging/lapwing-at-boot, dst: /usr/sbin/lapwing-at-boot, file_info: { mode: 0o755 } }
  - { src: packaging/set-on-page.conf, dst: /usr/share/lapwing/set-on-page.conf }
  - { src: packaging/lapwing.desktop, dst: /usr/share/applications/lapwing.desktop }
  - { src: internal/web/page/icon.svg, dst: /usr/share/icons/hicolor/scalable/apps/lapwing.svg }
  - { src: cmd/lapwing/completion.bash, dst: /usr/share/bash-completion/completions/lapwing }
  - { src: cmd/lapwing/completion.zsh, dst: /usr/share/zsh/vendor-completions/_lapwing }
  - { src: cmd/lapwing/completion.fish, dst: /usr/share/fish/vendor_completions.d/lapwing.fish }
  - { src: "${LICENSES}", dst: /usr/share/doc/lapwing/copyright, expand: true }
  - { src: LICENSE, dst: /usr/share/doc/lapwing/LICENSE }
  - { src: "*.md", dst: /usr/share/doc/lapwing/ }
  - { src: docs/, dst: /usr/share/doc/lapwing/docs }
scripts:
  postinstall: packaging/postinst
  preremove: packaging/prerm
  postremove: packaging/postrm
