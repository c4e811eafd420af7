#!/usr/bin/env bash
# Unpacks Debian 13's musl for x64 and arm64 into a folder, and leaves the system as it is. That of
# Debian 12 is too old for the libraries of today's Alpine.
set -euo pipefail
cd "$1"

release=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
mirror=$(
  apt-get indextargets --no-release-info "Release: $release" 'Component: main' |
    sed -n 's/^Repo-URI: //p' | sed -n 1p
)
keys=/usr/share/keyrings/debian-archive-keyring.gpg
echo "deb [arch=amd64,arm64 signed-by=$keys] $mirror trixie main" >sources.list
mkdir -p lists/partial
apt=(
  apt-get -qq
  -o "Dir::Etc::SourceList=$PWD/sources.list" -o Dir::Etc::SourceParts=/dev/null
  -o "Dir::State::Lists=$PWD/lists" -o Dir::State::Status=/dev/null -o "Dir::Cache=$PWD"
  -o APT::Architectures::=arm64 -o Acquire::Languages=none
)
"${apt[@]}" update
"${apt[@]}" download musl:amd64 musl:arm64
for package in musl_*.deb; do dpkg-deb --extract "$package" .; done
rm -r lists
