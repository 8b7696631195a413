apiVersion: apps/v1
kind: Deployment
metadata:
  name: mostpoints
spec:
  strategy:
    type: RollingUpdate
  template:
    spec:
      containers:
        - name: mostpoints
          env:
            - name: MOSTPOINTS_DATABASE
              valueFrom:
                secretKeyRef: { name: mostpoints-database, key: url }
          volumeMounts:
            - { mountPath: /var/lib/mostpoints, $patch: delete }
      volumes:
        - { name: data, $patch: delete }
