name: tandem
arch: ${ARCH}
version: ${DEB_VERSION}
version_schema: none
section: misc
priority: optional
maintainer: Tandem maintainers <maintainers@example.com>
description: |
  Scheduler and dispatcher for a two-machine production cell
  Takes jobs and maintenance windows, keeps the best plan, and sends dispatch
  orders over MQTT, a serial line, Modbus or OPC UA.
depends: [passwd]
suggests: [mosquitto]
contents:
  - {src: "${STAGE}/tandem", dst: /usr/bin/tandem, expand: true}
  - {src: "${STAGE}/tandem.toml", dst: /etc/tandem/tandem.toml, type: config|noreplace, expand: true, file_info: {mode: 0640}}
  - {src: config/packaging/tandem.service, dst: /usr/lib/systemd/system/tandem.service, file_info: {mode: 0644}}
  - {src: "${STAGE}/doc", dst: /usr/share/doc/tandem, type: tree, expand: true}
  - {src: "${STAGE}/tandem.1.gz", dst: /usr/share/man/man1/tandem.1.gz, expand: true}
  - {src: "${STAGE}/tandem.bash", dst: /usr/share/bash-completion/completions/tandem, expand: true}
  - {src: config/packaging/lintian-overrides, dst: /usr/share/lintian/overrides/tandem, file_info: {mode: 0644}}
scripts:
  postinstall: config/packaging/postinst
  preremove: config/packaging/prerm
  postremove: config/packaging/postrm
