#!/boot/busybox sh
# The guest's first process. It borrows the host's /usr, then runs the jobs that guest.ts sends.
/boot/busybox mkdir -p /applets /dev /etc /kernel /mnt /proc /run /share /sys /tmp /usr /var/lib
/boot/busybox --install -s /applets
export PATH=/applets:/usr/sbin:/usr/bin HOME=/tmp PYTHONDONTWRITEBYTECODE=1
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs devtmpfs /dev
for module in /boot/*.ko; do insmod "$module"; done

options=trans=virtio,version=9p2000.L,msize=512000
mount -t 9p -o "$options,ro,cache=loose" usr /usr
mount -t 9p -o "$options,ro,cache=loose" kernel /kernel
mount -t 9p -o "$options" share /share
for name in bin sbin lib lib64; do ln -s "usr/$name" "/$name"; done
ln -s /run /var/run
echo 'root:x:0:0::/tmp:/bin/sh' >/etc/passwd
echo 'root:x:0:' >/etc/group

printf '#!/applets/sh\nexec /usr/sbin/modprobe -d /kernel "$@"\n' >/applets/load-module
chmod +x /applets/load-module
echo /applets/load-module >/proc/sys/kernel/modprobe
ip link set lo up

exec 3<>"$(echo /dev/vport*p1)"
cd /share || exit
while read -r job seconds <&3; do
  # Output goes by way of /tmp, so that a daemon which a job leaves behind holds no shared file.
  timeout -s KILL "$seconds" sh -e "$job.sh" </dev/null >"/tmp/$job.out" 2>"/tmp/$job.err" 3>&-
  status=$?
  cp "/tmp/$job.out" "/tmp/$job.err" .
  echo $status >&3
done
