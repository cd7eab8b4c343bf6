#!/bin/sh
# Debian packages: firefox-esr
# A local WebGL page, with no name resolving to anything. STILL=1 holds one pose.
# shellcheck source=tests/bench/launchers/private_home.sh
. "$(dirname "$0")/private_home.sh"
mkdir "$tmp/profile"
for setting in network.dns.disabled=true network.trr.mode=5 network.captive-portal-service.enabled=false \
  network.connectivity-service.enabled=false datareporting.policy.dataSubmissionEnabled=false \
  browser.preonboarding.enabled=false termsofuse.bypassNotification=true browser.aboutwelcome.enabled=false \
  dom.allow_scripts_to_close_windows=true devtools.console.stdout.content=true; do
  echo "user_pref('${setting%=*}', ${setting#*=});"
done >"$tmp/profile/user.js"
timeout $((SECS + 60)) firefox-esr --no-remote --offline --profile "$tmp/profile" --kiosk --width 800 --height 600 \
  "file://$here/webgl.html?secs=$SECS&still=$STILL"
