apiVersion: v1
kind: Service
metadata:
  name: mostpoints
spec:
  ports:
    - name: grpc
      port: 50051
      targetPort: grpc
    - name: web
      port: 8080
      targetPort: web
