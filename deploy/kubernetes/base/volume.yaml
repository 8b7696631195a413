# SQLite needs a block device, not a network file system.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: mostpoints
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 20Gi
